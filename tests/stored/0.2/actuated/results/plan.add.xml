<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="A" programID="so-pyomo" type="actuated">
        <phase duration="10" state="GGgrrrGGgrrr" minDur="5" maxDur="14" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="10" state="rrrGGgrrrGGg" minDur="5" maxDur="90" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
    <tlLogic id="B" programID="so-pyomo" type="actuated">
        <phase duration="6" state="GGgrrrGGgrrr" minDur="5" maxDur="6" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="10" state="rrrGGgrrrGGg" minDur="5" maxDur="90" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
</additional>
