"""A track schematic, laid out from the topology alone.

`network` turns the layout so that all track runs from left to right, cutting rings and reversing loops. `legs` chooses
what runs on the diagonal. `layout` gives each junction a place, with `stacking` for the order of the tracks and
`spacing` for the distances, and `untangling` tries again where tracks cross. `drawing` adds the symbols and labels.
`painting` shows a part of it that `windows` chooses, with a scene on top if there is one.
"""
