"""The pictures of plot.py. Each module has `draw(run)`, which draws what it recognises."""
