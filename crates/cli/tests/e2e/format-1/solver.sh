echo '{"facilities": ["1", "2"]}'
