# Two storeys, square in plan and with y up, so that the sways along x and z share their periods.
# The floors are rigid, which makes it a shear building. Units: kN, m, tonnes.
set side 0.4
model basic -ndm 3 -ndf 6
geomTransf Linear 1 0 0 1
foreach floor {0 1 2} {
    foreach corner {1 2 3 4} x {0 6 6 0} z {0 0 6 6} {
        set node [expr 10*$floor + $corner]
        node $node $x [expr 3*$floor] $z
        if {$floor == 0} {fix $node 1 1 1 1 1 1; continue}
        fix $node 0 1 0 1 0 1
        set I [expr pow($side, 4)/12]
        element elasticBeamColumn $node [expr $node - 10] $node 1 30e6 12e6 1e-3 $I $I 1
    }
    if {$floor == 0} continue
    node ${floor}00 3 [expr 3*$floor] 3 -mass 50 0 50 0 300 0
    fix ${floor}00 0 1 0 1 0 1
    rigidDiaphragm 2 ${floor}00 ${floor}1 ${floor}2 ${floor}3 ${floor}4
}
constraints Transformation
set lowest [lindex [eigen 1] 0]
