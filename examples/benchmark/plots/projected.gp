set title "Projected onto 64 ranks on Ethernet; shorter is better"
set ylabel "projected ms"
set yrange [0:*]
set key top center horizontal
set offsets -0.4, -0.4, graph 0.15, 0
set xtics font ", 9" scale 0
set style data histograms
set style fill solid noborder
two_lines(name) = word(name, 1) . "\n" . name[strstrt(name, " ") + 1:]
in_lines(name) = (comma = strstrt(name, ", "), comma ? two_lines(name[:comma - 1]) . "\n" . name[comma + 2:] : two_lines(name))
set bmargin 4
plot $data using 4:xtic(in_lines(strcol(1))) title "ScaLAPACK" linetype 2, $data using 7 title "catrsm" linetype 1
