// Package providerflows holds only tests: sign-in by provider through the whole
// server, for every style that has it.
package providerflows
