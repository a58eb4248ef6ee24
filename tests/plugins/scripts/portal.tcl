# The portal of portal.py, in kN and mm. It applies its gravity, and leaves the usual things behind.
set span 6000.0
set height 4000.0
set mass 0.06
set E 200.0
set A 0.012;  # m², as the study gives it
set area [expr {$A * 1e6}]

proc member {tag i j length area inertia plastic} {
    global E
    set mean [expr {$plastic / $area}]
    set spread [expr {sqrt($inertia / $area - $mean**2)}]
    section Fiber $tag {
        foreach y [list [expr {$mean + $spread}] [expr {$mean - $spread}]] {
            fiber $y 0 [expr {$area / 4}] 1
            fiber [expr {-$y}] 0 [expr {$area / 4}] 1
        }
    }
    set hinge [expr {$length / 16}]
    element beamWithHinges $tag $i $j $tag $hinge $tag $hinge $E $area $inertia 1
}

model basic -ndm 2 -ndf 3
foreach tag {1 2} x [list 0 $span] {
    node $tag $x 0
    fix $tag 1 1 1
    node 1$tag $x $height -mass [expr {$mass / 2}] 0 0
}
uniaxialMaterial Steel01 1 0.3 $E 0.02
geomTransf PDelta 1
member 1 1 11 $height $area [expr {2e4 * $area}] [expr {125 * $area}]
member 2 2 12 $height $area [expr {2e4 * $area}] [expr {125 * $area}]
member 3 11 12 $span 1e4 3e8 1.6e6

pattern Plain 1 Linear {
    eleLoad -ele 3 -type -beamUniform -0.03
    load 11 0 -200 0
    load 12 0 -200 0
}
recorder Node -file roof.out -node 11 -dof 1 disp
test NormDispIncr 1e-8 20
integrator LoadControl 0.2
analysis Static -noWarnings
analyze 5
loadConst -time 0

rayleigh 0.5 0 0 0.01
pattern Plain 2 Linear {load 11 100 0 0}
pattern UniformExcitation 3 1 -accel "Sine 0 10 1 -factor 3000"
set volume [expr {(2 * $height * $area + $span * 1e4) / 1e9}]
wipe
