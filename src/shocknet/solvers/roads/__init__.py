"""Traffic on roads: the assignment of trips to routes, and the queues that follow."""
