-- +goose Up
-- The least key that a new point may get. Only a restore moves it.
CREATE SEQUENCE point_key_floor AS integer MINVALUE 0 START 0;
