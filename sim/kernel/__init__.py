"""The compiled integrator. It knows no mechanics: it steps tapes of arithmetic, and fires switches.

Start at `loop.py`. `data.py` lists all that the kernel reads and writes.
"""
