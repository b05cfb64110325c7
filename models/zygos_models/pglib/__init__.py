"""The unit commitment problem of the pglib-uc benchmark, on the formulation that the ISP uses.

The problem is that of Knueven, Ostrowski and Watson, "On mixed integer programming formulations for the unit
commitment problem". `commitment` has each unit's range, ramps, minimum times and costs; `model` has the rest.
"""
