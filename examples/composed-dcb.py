"""A DCB composed from arrays with bondfem.fem, and solved with no case file."""

import matplotlib.pyplot as plt
import numpy as np

from bondfem import fem

points, cells = fem.rectangle(np.linspace(0, 100, 201), [-3, -1.5, -0.5, 0, 0.5, 1.5, 3], "quad8")
mesh, faces = fem.cut(fem.Mesh.from_arrays(points, cells, "quad8"), lambda x, y: y == 0)

epoxy = fem.CohesiveMaterial(strength=(30, 40), toughness=(0.5, 1.5), stiffness=(1e5, 1e5))
bond = fem.Interface(faces, epoxy, cracked=mesh.points[faces, 0].mean(axis=1) < 40)

lower = fem.boundary_edges(mesh, lambda x, y: (x == 0) & (y < 0))
upper = fem.boundary_edges(mesh, lambda x, y: (x == 0) & (y > 0))
pins = [fem.mean_displacement(mesh, end, way) for end, way in ((lower, (1, 0)), (lower, (0, 1)), (upper, (1, 0)))]
opening = fem.mean_displacement(mesh, upper, (0, 1))

model = fem.Model(mesh, [fem.Solid.isotropic(70e3, 0.33)], [bond], width=25, constraints=pins, load=opening)
response = fem.solve(model, fem.Loading([fem.Step(displacement=4)]))
print(f"Peak load {response.peak_load:.1f} N; energy error {response.energy_error:.2%}")

plt.plot(response.curve.displacement, response.curve.load)
plt.gca().set(xlabel="Opening (mm)", ylabel="Load (N)")
plt.savefig("composed-dcb.png")
