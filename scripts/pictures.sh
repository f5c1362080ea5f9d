#!/usr/bin/env bash
# Remakes the pictures in docs/images. The screenshots need the packages that scripts/test.sh installs.
set -euo pipefail
cd "$(dirname "$0")/.."
monge=${MONGE:-target/release/monge}
images=docs/images

$monge render assets/house.obj --style outlined --size 440x360 --line-width 1.1 --background white --backend cpu \
    -p one-point,two-point,three-point,front,top,right,isometric,dimetric,trimetric,pixel-art,cavalier,cabinet,military \
    -o "$images/{projection}.png"
$monge render assets/rails.obj -p one-point --eye 0.4,1.6,-7.5 --target 0,1.2,-30 --size 440x360 \
    --background white --backend cpu -o $images/rails.png
$monge render assets/bracket.stl -p cabinet --hidden dashed --scale 1:1 --background white -o $images/bracket.svg
$monge render assets/house.obj --hide 'chimney*' --explode 0.6 --style outlined --size 640x480 --line-width 1.1 \
    --background white --backend cpu -o $images/exploded.png
$monge sheet examples/flange.stl --section -y --title Flange --dpi 130 -o $images/sheet.png
$monge render examples/flange.stl --section x --section -y --cutaway --elevation 30 --style outlined --clean-lines on \
    --size 640x400 --line-width 1.1 --background white --backend cpu -o $images/section.png
$monge diff examples/flange.stl examples/flange-reworked.stl --size 720x560 --background white --backend cpu \
    -o $images/diff.png || [ $? -eq 1 ]

parts=$(mktemp -d)
trap 'rm -r "$parts"' EXIT
armillary=(render examples/armillary.glb --size 560x680 --samples 16 --background white --backend cpu)
$monge "${armillary[@]}" --style physical --occlusion on --shadow on --azimuth 35 --elevation 14 --zoom 0.85 -o "$parts/a1.png"
$monge "${armillary[@]}" --style lines -p isometric --line-width 1.2 --crease-angle 40 --zoom 0.9 -o "$parts/a2.png"
$monge "${armillary[@]}" --style outlined -p cabinet --section z=0 --line-width 1.2 --crease-angle 40 --zoom 0.9 -o "$parts/a3.png"
convert "$parts"/a?.png +append -strip png24:$images/armillary.png
for cues in off on; do
    $monge render examples/flange.stl --occlusion $cues --shadow $cues --elevation 32 --zoom 0.88 --size 520x380 --samples 16 \
        --background white --backend cpu -o "$parts/cues-$cues.png"
done
convert "$parts"/cues-{off,on}.png +append -strip png24:$images/cues.png

xvfb-run -a -s '-screen 0 1280x900x24' bash -ec "
    $monge --style outlined -p two-point &
    window=\$(xdotool search --sync --onlyvisible --name Monge)
    shot() { sleep 3; import -window \$window png24:$images/\$1.png; }
    xdotool windowfocus --sync \$window mousemove 1270 890 sleep 2 key g l
    xdotool mousemove --window \$window 980 360 click 1 mousemove 1270 890
    shot viewer
    xdotool key g l o
    shot observer
    xdotool key ctrl+q
    wait
    $monge --style outlined --explode 0.6 &
    window=\$(xdotool search --sync --onlyvisible --name Monge)
    xdotool windowfocus --sync \$window sleep 2 mousemove --window \$window 480 290 click 1 mousemove 1270 890
    shot parts
    xdotool key ctrl+q
    wait
    $monge examples/flange.stl -p trimetric --style outlined --section -y=-20 --zoom 0.85 &
    window=\$(xdotool search --sync --onlyvisible --name Monge)
    xdotool windowfocus --sync \$window sleep 2 key m sleep 1 mousemove --window \$window 252 355 click 1 sleep 1 \\
        mousemove --window \$window 655 434 click 1 mousemove 1270 890
    shot inspect
    xdotool key ctrl+q
    wait"
