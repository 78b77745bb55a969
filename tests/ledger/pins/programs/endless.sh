printf 'Route #1: 1 2\nRoute #2: 3 4\nCost 0\n'
sleep 60
