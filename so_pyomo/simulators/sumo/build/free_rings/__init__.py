"""A stand-in for a NEMA controller that runs free, as an actuated program with conditions.

A WAUT cannot safely enter or leave SUMO's own, since nothing foretells its lights. That one also goes straight back to
a left turn, which makes a yellow trap. Ours runs only at given times, and otherwise rests in its main phases.
"""
