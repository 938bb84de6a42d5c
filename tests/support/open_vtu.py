"""open_vtu.py INDEX.pvd prints what VTK finds in the last frame, which meshio must find too."""

import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def describe(index: Path) -> str:
    """The size of the domain, and then each field at the nodes with its sum."""
    path = index.parent / ElementTree.parse(index).findall(".//DataSet")[-1].attrib["file"]
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid, mesh = reader.GetOutput(), meshio.read(path)
    np.testing.assert_array_equal(vtk_to_numpy(grid.GetPoints().GetData()), mesh.points)
    assert grid.GetNumberOfCells() == sum(len(block.data) for block in mesh.cells)
    size = sum(vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(measure)).sum()
               for measure in ("Length", "Area", "Volume"))
    lines = [f"{size:.6g}"]
    for k in range(grid.GetPointData().GetNumberOfArrays()):
        array = grid.GetPointData().GetArray(k)
        np.testing.assert_array_equal(vtk_to_numpy(array), mesh.point_data[array.GetName()])
        lines.append(f"{array.GetName()} {vtk_to_numpy(array).sum():.6g}")
    return "\n".join(lines)


if __name__ == "__main__":
    sys.stdout.buffer.write(describe(Path(sys.argv[1])).encode())
