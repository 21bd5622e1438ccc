<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="A" programID="so-pyomo" type="actuated" offset="0">
        <phase state="GGgrrrGGgrrr" duration="12" next="2" minDur="5" maxDur="22" />
        <phase state="rrrGGgrrrGGg" duration="53" next="3" minDur="13" maxDur="95" />
        <phase state="yyyrrryyyrrr" duration="3" next="1" />
        <phase state="rrryyyrrryyy" duration="4" next="0" />
        <param key="max-gap" value="2.2" />
        <param key="jam-threshold" value="6" />
    </tlLogic>
    <tlLogic id="B" programID="so-pyomo" type="actuated" offset="0">
        <phase state="GGgrrrGGgrrr" duration="5" next="2" minDur="5" maxDur="9" />
        <phase state="rrrGGgrrrGGg" duration="60" next="3" minDur="55" maxDur="108" />
        <phase state="yyyrrryyyrrr" duration="3" next="1" />
        <phase state="rrryyyrrryyy" duration="4" next="0" />
        <param key="max-gap" value="2.2" />
        <param key="jam-threshold" value="6" />
    </tlLogic>
</additional>
