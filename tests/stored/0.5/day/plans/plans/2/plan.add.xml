<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="J" type="static" programID="so-pyomo" offset="0">
        <phase duration="7" state="GGgrrrGGgrrr" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="77" state="rrrGGgrrrGGg" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
</additional>
