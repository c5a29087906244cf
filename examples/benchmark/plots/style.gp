set encoding utf8
set datafile separator tab
set terminal svg size 760, 340 font "sans-serif, 12" noenhanced background "white"
set border 3
set tics nomirror
set grid ytics linecolor "#cccccc"
set linetype 1 linecolor "#0072b2" linewidth 2 pointtype 7 pointsize 0.6
set linetype 2 linecolor "#e69f00" linewidth 2 pointtype 5 pointsize 0.6
