<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="A" programID="so-pyomo" type="actuated">
        <phase duration="10" state="GGgrrrGGgrrr" minDur="5" maxDur="19" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="17" state="rrrGGgrrrGGg" minDur="17" maxDur="78" />
        <phase duration="3" state="rrryyyrrryyy" />
        <param key="max-gap" value="2.2" />
        <param key="jam-threshold" value="16" />
    </tlLogic>
    <tlLogic id="B" programID="so-pyomo" type="actuated">
        <phase duration="10" state="GGgrrrGGgrrr" minDur="5" maxDur="10" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="45" state="rrrGGgrrrGGg" minDur="45" maxDur="90" />
        <phase duration="3" state="rrryyyrrryyy" />
        <param key="max-gap" value="2.3" />
        <param key="jam-threshold" value="32" />
    </tlLogic>
</additional>
