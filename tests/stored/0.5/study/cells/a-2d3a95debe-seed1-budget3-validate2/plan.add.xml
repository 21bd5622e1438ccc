<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="A" programID="so-pyomo" type="static" offset="0">
        <phase duration="8" state="GGgrrrGGgrrr" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="16" state="rrrGGgrrrGGg" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
    <tlLogic id="B" type="static" programID="so-pyomo" offset="14">
        <phase duration="6" state="GGgrrrGGgrrr" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="18" state="rrrGGgrrrGGg" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
</additional>
