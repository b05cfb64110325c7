"""The step of RAAEY decision E-180/2025: flagging the periods of market schedules that cannot be followed."""
