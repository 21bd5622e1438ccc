<?xml version='1.0' encoding='UTF-8'?>
<routes>
    <vType id="counted_passenger" vClass="passenger" />
    <route id="route_0" edges="s-J J-n" />
    <route id="route_1" edges="w-J J-e" />
    <flow id="passenger_450_0" begin="27000" end="27900" period="exp(0.066667)" type="counted_passenger" route="route_0" departLane="best" departSpeed="avg" />
    <flow id="passenger_450_1" begin="27000" end="27900" period="exp(0.0066667)" type="counted_passenger" route="route_1" departLane="best" departSpeed="avg" />
    <flow id="passenger_465_0" begin="27900" end="28800" period="exp(0.066667)" type="counted_passenger" route="route_0" departLane="best" departSpeed="avg" />
    <flow id="passenger_465_1" begin="27900" end="28800" period="exp(0.0066667)" type="counted_passenger" route="route_1" departLane="best" departSpeed="avg" />
    <flow id="passenger_480_0" begin="28800" end="29700" period="exp(0.0066667)" type="counted_passenger" route="route_0" departLane="best" departSpeed="avg" />
    <flow id="passenger_480_1" begin="28800" end="29700" period="exp(0.066667)" type="counted_passenger" route="route_1" departLane="best" departSpeed="avg" />
    <flow id="passenger_495_0" begin="29700" end="30600" period="exp(0.0066667)" type="counted_passenger" route="route_0" departLane="best" departSpeed="avg" />
    <flow id="passenger_495_1" begin="29700" end="30600" period="exp(0.066667)" type="counted_passenger" route="route_1" departLane="best" departSpeed="avg" />
</routes>