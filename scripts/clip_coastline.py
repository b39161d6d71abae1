"""Rebuild data/braun_mcneill2007/coastline.csv from Natural Earth's 1:10m land (public domain).

pip install pyshp shapely
python scripts/clip_coastline.py ne_10m_land.shp > data/braun_mcneill2007/coastline.csv
"""

import sys

import shapefile
import shapely

WEST, SOUTH, EAST, NORTH = -79.8, 33.0, -74.8, 37.6


def print_land(path: str) -> None:
    outlines = (shape for shape in shapefile.Reader(path).iterShapes() if shape.points)
    shapes = [shapely.geometry.shape(outline) for outline in outlines]
    clipped = shapely.get_parts(shapely.clip_by_rect(shapes, WEST, SOUTH, EAST, NORTH))
    print("# Land from Natural Earth (1:10m, public domain), clipped by scripts/clip_coastline.py.")
    print("polygon,longitude,latitude")
    for number, polygon in enumerate(part for part in clipped if part.area):
        for longitude, latitude in polygon.simplify(0.003).exterior.coords:
            print(f"{number},{longitude:.3f},{latitude:.3f}")


if __name__ == "__main__":
    print_land(sys.argv[1])
