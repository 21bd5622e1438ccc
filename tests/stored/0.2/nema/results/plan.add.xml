<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="A" programID="so-pyomo" type="NEMA" offset="0">
        <phase duration="99" name="2" state="rrrrrrrrrGGg" minDur="7" maxDur="58.4" vehext="2" yellow="3.5" red="1.1" />
        <phase duration="99" name="6" state="rrrGGgrrrrrr" minDur="7" maxDur="58" vehext="2" yellow="3.5" red="1.5" />
        <phase duration="99" name="3" state="GGGrrrrrrrrr" minDur="18" maxDur="20.5" vehext="0.5" yellow="3.5" red="2" />
        <phase duration="99" name="4" state="rrrrrrGGGrrr" minDur="5" maxDur="7.5" vehext="0.5" yellow="3.5" red="2" />
        <param key="ring1" value="0,2,3,4" />
        <param key="ring2" value="0,6,3,4" />
        <param key="barrierPhases" value="4,4" />
        <param key="barrier2Phases" value="2,6" />
        <param key="coordinate-mode" value="true" />
        <param key="minRecall" value="2,6" />
        <param key="controllerType" value="TS2" />
        <param key="total-cycle-length" value="102" />
    </tlLogic>
    <tlLogic id="B" programID="so-pyomo" type="actuated" offset="99">
        <phase state="GGgrrrGGgrrr" duration="28" minDur="6" maxDur="28" />
        <phase state="yyyrrryyyrrr" duration="3" />
        <phase state="rrrGGgrrrGGg" duration="68" minDur="5" maxDur="102" earliestEnd="96" latestEnd="98" />
        <phase state="rrryyyrrryyy" duration="3" />
        <param key="coordinated" value="true" />
        <param key="max-gap" value="2.9" />
        <param key="cycleTime" value="102" />
    </tlLogic>
</additional>
