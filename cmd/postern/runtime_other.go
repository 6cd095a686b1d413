//go:build !linux

package main

func adviseHugePages(uint64) {}
