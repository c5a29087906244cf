set title "Simulated: the block n₀ trades messages for words"
set xlabel "messages"
set ylabel "thousands of words"
set logscale xy 2
set offsets graph 0.08, graph 0.08, graph 0.1, graph 0.1
plot $data using 2:3 with linespoints linetype 2 title "recursive", \
     $data using 2:3:1 with labels offset 1.5, 0.7 font ", 9" notitle, \
     $data using 4:5 with linespoints linetype 1 title "iterative", \
     $data using 4:5:1 with labels offset 1.5, 0.7 font ", 9" notitle
