"""The forms of a system, their exact algebra, and their perturbed copies."""
