"""One frame of shapes, saved in each format of map."""

import io
import zipfile

import pandas


def saved_as(frame, driver, folder):
    suffix = {"gpkg": "gpkg", "flatgeobuf": "fgb", "kml": "kml", "geojson": "geojson", "geojson-lines": "geojsonl"}
    if driver == "parquet":
        frame.to_parquet(out := io.BytesIO())
        return out.getvalue()
    if driver in ("csv", "workbook"):
        table = pandas.DataFrame(frame.to_wkt())
        table.to_csv(out := io.BytesIO(), index=False) if driver == "csv" else table.to_excel(
            out := io.BytesIO(), index=False
        )
        return out.getvalue()
    if driver == "shapefile":
        frame.to_file(folder / "map.shp")
        with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
            for part in folder.glob("map.*"):
                archive.write(part, part.name)
        return out.getvalue()
    frame.to_file(path := folder / f"map.{suffix[driver]}", driver="LIBKML" if driver == "kml" else None)
    return path.read_bytes()


MAPS = ["gpkg", "flatgeobuf", "kml", "geojson", "geojson-lines", "parquet", "csv", "workbook", "shapefile"]
