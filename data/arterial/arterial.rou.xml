<?xml version="1.0" encoding="UTF-8"?>
<routes>
    <!-- Poisson arrivals: exp(r) is r vehicles a second. -->
    <flow id="eastbound" begin="0" end="1800" period="exp(0.194444)" departSpeed="max"> <!-- 700 veh/h -->
        <route edges="west-1 1-2 2-3 3-4 4-east"/>
    </flow>
    <flow id="westbound" begin="0" end="1800" period="exp(0.194444)" departSpeed="max"> <!-- 700 veh/h -->
        <route edges="east-4 4-3 3-2 2-1 1-west"/>
    </flow>
    <flow id="southbound1" begin="0" end="1800" period="exp(0.027778)" departSpeed="max"> <!-- 100 veh/h -->
        <route edges="north1-1 1-south1"/>
    </flow>
    <flow id="southbound2" begin="0" end="1800" period="exp(0.166667)" departSpeed="max"> <!-- 600 veh/h -->
        <route edges="north2-2 2-south2"/>
    </flow>
    <flow id="northbound2" begin="0" end="1800" period="exp(0.166667)" departSpeed="max"> <!-- 600 veh/h -->
        <route edges="south2-2 2-north2"/>
    </flow>
    <flow id="southbound3" begin="0" end="1800" period="exp(0.027778)" departSpeed="max"> <!-- 100 veh/h -->
        <route edges="north3-3 3-south3"/>
    </flow>
    <flow id="southbound4" begin="0" end="1800" period="exp(0.027778)" departSpeed="max"> <!-- 100 veh/h -->
        <route edges="north4-4 4-south4"/>
    </flow>
</routes>
