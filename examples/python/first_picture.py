import fracheat
import numpy as np

u = fracheat.solve(order=0.4, x=(0, np.pi), cells=256, end=1, initial=np.sin)
u.plot(title="A sine decays with order 0.4").savefig("first_picture.png")
