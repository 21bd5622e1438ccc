<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="J" type="static" programID="so-pyomo" offset="0">
        <phase duration="78" state="GGgrrrGGgrrr" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="6" state="rrrGGgrrrGGg" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
</additional>
