package e2e

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
)

// ticksPerSecond is Linux's USER_HZ.
const ticksPerSecond = 100

// usage is what processes have used so far.
type usage struct {
	cpu    float64 // seconds
	memory int     // MB; pages that they share count once
}

func procFile(pid int, name string) string {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, name)) // empty for a process that has just ended
	return string(text)
}

// number returns what follows a label at the start of a line, or 0.
func number(text, label string) (n float64) {
	if match := regexp.MustCompile(`(?m)^` + label + `\s+(\S+)`).FindStringSubmatch(text); match != nil {
		n, _ = strconv.ParseFloat(match[1], 64)
	}
	return n
}

// statOf returns the fields of a process's stat from its state on, or none.
func statOf(pid int) []string {
	_, stat, _ := strings.Cut(procFile(pid, "stat"), ") ")
	return strings.Fields(stat)
}

// ownUsage counts a process, and its children that have ended.
func ownUsage(pid int) (u usage) {
	if fields := statOf(pid); len(fields) > 14 {
		for _, field := range fields[11:15] {
			ticks, _ := strconv.ParseFloat(field, 64)
			u.cpu += ticks / ticksPerSecond
		}
	}
	u.memory = int(number(procFile(pid, "smaps_rollup"), "Pss:") * 1024 / 1e6)
	return u
}

// peakMemory returns the most that a process has had in memory, in MB.
func peakMemory(pid int) int { return int(number(procFile(pid, "status"), "VmHWM:") * 1024 / 1e6) }

// treeUsage counts a process with all below it, as lzh with its PostgreSQL.
func treeUsage(root int) (u usage) {
	children := map[string][]int{}
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			if fields := statOf(pid); len(fields) > 1 {
				children[fields[1]] = append(children[fields[1]], pid)
			}
		}
	}
	for waiting := []int{root}; len(waiting) > 0; waiting = append(waiting[1:], children[strconv.Itoa(waiting[0])]...) {
		own := ownUsage(waiting[0])
		u.cpu, u.memory = u.cpu+own.cpu, u.memory+own.memory
	}
	return u
}
