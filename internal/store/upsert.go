package store

import "strings"

// upsert returns a statement that inserts a row or, where the first of the
// comma-separated columns clashes, overwrites the others.
func upsert(table, columns string) string {
	key, rest, _ := strings.Cut(columns, ",")
	_, values, _ := strings.Cut(placeholders(columns), ",")
	return `INSERT INTO ` + table + ` (` + columns + `) VALUES (` + placeholders(columns) + `)
		ON CONFLICT (` + key + `) DO UPDATE SET (` + rest + `) = (` + values + `)`
}
