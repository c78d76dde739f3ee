"""The integer program, in a process that runs HiGHS."""
