-- PROJ's collection has this geoid as a GeoTIFF. Debian has it in the older format GTX.
\! GDAL_PAM_ENABLED=NO gdal_translate -q -a_srs EPSG:4326 -mo TYPE=VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL /usr/share/proj/egm96_15.gtx us_nga_egm96_15.tif
