<?xml version="1.0" encoding="UTF-8"?>
<routes>
    <flow id="AB" from="A-a" to="b-B" begin="0" end="1200" period="exp(0.250000)" departSpeed="max"/> <!-- 900 veh/h -->
    <flow id="CD" from="C-c" to="d-D" begin="0" end="1200" period="exp(0.152778)" departSpeed="max"/> <!-- 550 veh/h -->
</routes>
