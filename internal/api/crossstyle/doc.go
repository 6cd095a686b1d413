// Package crossstyle holds the tests that span the API styles: the core's
// safety rules as one table, shared accounts, a model of sessions, and browsers.
package crossstyle
