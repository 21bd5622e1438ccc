<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="J" type="static" programID="so-pyomo-plan-1" offset="0">
        <phase duration="78" state="GGgrrrGGgrrr" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="6" state="rrrGGgrrrGGg" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
    <tlLogic id="J" type="static" programID="so-pyomo-plan-2" offset="0">
        <phase duration="7" state="GGgrrrGGgrrr" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="77" state="rrrGGgrrrGGg" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
    <WAUT id="so-pyomo-timed-J" refTime="0" startProg="so-pyomo-plan-1">
        <wautSwitch time="28802" to="so-pyomo-plan-2" />
    </WAUT>
    <wautJunction wautID="so-pyomo-timed-J" junctionID="J" />
</additional>
