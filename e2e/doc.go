// Package e2e tests the built binary: as a newcomer meets it, as several nodes
// behind a proxy, and under crashes, database restarts and a full disk.
//
// The tests run in a short form. POSTERN_E2E_KILLS=200 runs the long one.
package e2e
