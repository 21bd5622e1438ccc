<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="C" programID="so-pyomo" type="static" offset="0">
        <phase duration="11" state="GGgrrrGGgrrr" />
        <phase duration="4" state="yyyrrryyyrrr" />
        <phase duration="11" state="rrrGGgrrrGGg" />
        <phase duration="4" state="rrryyyrrryyy" />
    </tlLogic>
</additional>
