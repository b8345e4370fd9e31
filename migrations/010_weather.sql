-- +goose Up
-- The daily mean temperatures of uploaded DWD stations, which all sites share. A day without a row is unknown.
CREATE TABLE weather_days (
    station integer NOT NULL,
    day     date NOT NULL,
    mean    double precision NOT NULL,
    PRIMARY KEY (station, day)
);
