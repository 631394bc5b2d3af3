"""Draws one project at three times, into the file that is named. scripts/pictures/qgis runs this."""

import sys

from gkutm_qgis.update import update_project
from lib import (
    add_file,
    add_frames,
    add_layer,
    crs,
    finish,
    layer,
    load,
    new_database,
    render,
    save,
    sql,
)
from qgis.core import QgsFillSymbol, QgsMarkerSymbol
from qgis.PyQt.QtCore import QRect, Qt
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter

WIDTH, HEIGHT, MARGIN, CAPTION = 280, 220, 12, 30

new_database("""
    CREATE FUNCTION corner(i int, j int) RETURNS geometry RETURN ST_Point(
        7455000 + 16 * i + 4 * j + 2 * sin(5 * i + j), 4961000 + 22 * j - 2 * i + 3 * cos(i + 3 * j), 6316);
    CREATE TABLE parcels (id serial PRIMARY KEY, geom geometry(Polygon, 6316));
    INSERT INTO parcels (geom)
    SELECT ST_MakePolygon(ST_MakeLine(
        ARRAY[corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1), corner(i, j)]))
    FROM generate_series(0, 3) AS i, generate_series(0, 1) AS j""")
stones = sql("SELECT ST_X(p), ST_Y(p) FROM generate_series(0, 4) AS i, generate_series(0, 2) AS j, corner(i, j) AS p")
add_layer("parcels", options="srid=6316").renderer().setSymbol(
    QgsFillSymbol.createSimple({"color": "#e3eed8", "outline_color": "#3d5a33", "outline_width": "0.4"})
)
add_file("stones", 6316, *(line.split("|") for line in stones.splitlines())).renderer().setSymbol(
    QgsMarkerSymbol.createSimple({"color": "#c8401e", "outline_color": "white", "size": "2.6"})
)
add_frames(crs(6316), 7454990, 4960984, 7455082, 4961054)
save("town.qgz")

picture = QImage(3 * WIDTH + 4 * MARGIN, HEIGHT + CAPTION + 2 * MARGIN, QImage.Format_RGB32)
picture.fill(QColor("white"))
painter = QPainter(picture)
font = QFont("DejaVu Sans")
font.setPixelSize(14)
painter.setFont(font)


def draw_panel(number, caption):
    load("town.qgz")
    left = MARGIN + number * (WIDTH + MARGIN)
    frame = QRect(left, MARGIN, WIDTH, HEIGHT)
    painter.drawImage(frame, render([layer("stones"), layer("parcels")], (WIDTH, HEIGHT)))
    painter.setPen(QColor("gray"))
    painter.drawRect(frame)
    painter.setPen(QColor("black"))
    painter.drawText(QRect(left, MARGIN + HEIGHT, WIDTH, CAPTION), Qt.AlignCenter, caption)


draw_panel(0, "Before the migration")
sql("CALL gkutm_migrate_database('rs_rgz_2017')")
draw_panel(1, "After the migration")
update_project("town.qgz")
draw_panel(2, "After gkutm-qgis")
painter.end()
assert picture.save(sys.argv[1])
finish()
