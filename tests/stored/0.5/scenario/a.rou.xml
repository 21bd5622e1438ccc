<routes>
<flow id="east" from="wA" to="Be" begin="0" end="100" probability="0.18"/>
<flow id="west" from="eB" to="Aw" begin="0" end="100" probability="0.12"/>
<flow id="side" from="nA" to="As" begin="0" end="100" probability="0.05"/>
<flow id="turn" from="NB" to="Aw" begin="0" end="100" probability="0.04"/>
</routes>