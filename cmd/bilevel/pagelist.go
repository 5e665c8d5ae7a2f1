package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// pageList is the value of --pages. Nil means all pages.
type pageList []pageRange

// pageRange counts from 1. A last of 0 means the end.
type pageRange struct{ first, last int }

func parsePageList(text string) (pageList, error) {
	var list pageList
	for item := range strings.SplitSeq(text, ",") {
		from, to, ranged := strings.Cut(item, "-")
		if !ranged {
			to = from
		}
		r := pageRange{pageNumber(from), pageNumber(to)}
		open := ranged && strings.TrimSpace(to) == ""
		if r.first == 0 || !open && r.last < r.first {
			return nil, fmt.Errorf("--pages takes numbers from 1 and rising ranges, as in 1,3-5,9-; %q is neither", item)
		}
		list = append(list, r)
	}
	return list, nil
}

// pageNumber returns 0 for anything that is not one.
func pageNumber(text string) int {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil {
		return 0
	}
	return max(n, 0)
}

// numbers returns the chosen pages of a document, counted from 0.
func (l pageList) numbers(pages int) ([]int, error) {
	if l == nil {
		l = pageList{{1, 0}}
	}
	var numbers []int
	for _, r := range l {
		if beyond := max(r.first, r.last); beyond > pages {
			return nil, fmt.Errorf("there is no page %d: the input has %s", beyond, counted(pages, "page"))
		}
		if r.last == 0 {
			r.last = pages
		}
		if err := scan.CheckPages(len(numbers) + r.last - r.first + 1); err != nil {
			return nil, err
		}
		for n := r.first; n <= r.last; n++ {
			numbers = append(numbers, n-1)
		}
	}
	return numbers, nil
}

// formatPages writes rising page numbers as --pages would take them.
func formatPages(numbers []int) string {
	var items []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		item := strconv.Itoa(numbers[0])
		if n > 1 {
			item += "-" + strconv.Itoa(numbers[n-1])
		}
		items, numbers = append(items, item), numbers[n:]
	}
	return strings.Join(items, ",")
}
