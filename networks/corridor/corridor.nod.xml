<nodes>
    <node id="start" x="0" y="0"/>
    <node id="nose1" x="850" y="0"/>
    <node id="taper1" x="1100" y="0"/>
    <node id="meter1" x="652" y="-45" type="traffic_light"/>
    <node id="street1" x="476" y="-635"/>
    <node id="gore1" x="2100" y="0"/>
    <node id="away1" x="2240" y="-50"/>
    <node id="nose2" x="2800" y="0"/>
    <node id="taper2" x="3050" y="0"/>
    <node id="meter2" x="2602" y="-45" type="traffic_light"/>
    <node id="street2" x="2426" y="-635"/>
    <node id="gore2" x="4050" y="0"/>
    <node id="away2" x="4190" y="-50"/>
    <node id="nose3" x="4750" y="0"/>
    <node id="taper3" x="5000" y="0"/>
    <node id="meter3" x="4552" y="-45" type="traffic_light"/>
    <node id="street3" x="4289" y="-932"/>
    <node id="gore3" x="6600" y="0"/>
    <node id="away3" x="6740" y="-50"/>
    <node id="nose4" x="7200" y="0"/>
    <node id="taper4" x="7450" y="0"/>
    <node id="meter4" x="7002" y="-45" type="traffic_light"/>
    <node id="street4" x="6868" y="-491"/>
    <node id="gore4" x="8450" y="0"/>
    <node id="away4" x="8590" y="-50"/>
    <node id="nose5" x="9150" y="0"/>
    <node id="taper5" x="9400" y="0"/>
    <node id="meter5" x="8952" y="-45" type="traffic_light"/>
    <node id="street5" x="8689" y="-932"/>
    <node id="end" x="10250" y="0"/>
</nodes>
