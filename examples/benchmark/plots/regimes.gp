set terminal svg size 900, 540
set multiplot layout 2, 3 title "Simulated costs along the critical path"
set logscale x 4
set logscale y
set xrange [3:5500]
set xlabel "ranks"
set key bottom right
of(regime, figure) = strcol(1) eq regime ? column(figure) : NaN
do for [figure = 0:1] {
  do for [regime in "1D 2D 3D"] {
    set title regime . (figure == 0 ? ": messages" : ": thousands of words")
    plot $data using 2:(of(regime, 3 + figure)) with linespoints linetype 2 title "recursive", \
         $data using 2:(of(regime, 6 + figure)) with linespoints linetype 1 title "iterative"
    unset key
  }
}
unset multiplot
