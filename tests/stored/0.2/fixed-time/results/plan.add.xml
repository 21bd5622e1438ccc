<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="A" programID="so-pyomo" type="static" offset="0">
        <phase duration="14" state="GGgrrrGGgrrr" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="29" state="rrrGGgrrrGGg" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
    <tlLogic id="B" programID="so-pyomo" type="static" offset="14">
        <phase duration="9" state="GGgrrrGGgrrr" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="34" state="rrrGGgrrrGGg" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
</additional>
