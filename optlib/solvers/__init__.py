"""The solvers, one to a file. Each gives the loop a `Method`. Two more are in `proximal`."""
