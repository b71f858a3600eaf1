"""What every solver shares, and no textbook prints. None of it knows a method by name.

Each file opens on its rule. The appendix "When to stop, and how to difference" derives them.

    objective, residuals    checking and counting the user's functions
    scale                   what is small, for a variable
    noise                   what is small, for f
    differences             a gradient from values
    curvature, jacobian     Newton's step, which estimates the distance left
    progress                whether the run is getting anywhere
    verdict                 whether it has succeeded
    plateau, saddle         whether a stationary point is a minimum

The retry after a failed iteration is in the loop, `descent/loop.py`.
"""
