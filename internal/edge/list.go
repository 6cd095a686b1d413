package edge

// List renders each item. An empty list is [] in JSON, not null.
func List[Item, Shape any](items []Item, render func(Item) Shape) []Shape {
	shapes := make([]Shape, len(items))
	for i, item := range items {
		shapes[i] = render(item)
	}
	return shapes
}
