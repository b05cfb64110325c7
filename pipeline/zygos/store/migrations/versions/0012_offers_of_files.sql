ALTER TABLE zygos.file_index ADD COLUMN offers text[] NOT NULL DEFAULT '{}';
