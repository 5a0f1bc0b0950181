#let report = json("report.json")
#set document(title: report.title, date: none)
#set text(font: "DejaVu Sans", size: 8.5pt, hyphenate: false)
#set page(
  paper: "a4",
  margin: (x: 20mm, y: 22mm),
  header: if report.simulated {
    align(center, text(fill: rgb("#946200"), weight: "bold")[SIMULATED DATA: not from a real person])
  },
  footer: context text(size: 7pt, fill: luma(90))[
    #report.title · ergomyo #report.version · For research; not a medical device
    #h(1fr) #counter(page).display("1 / 1", both: true)
  ],
)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 2): set text(size: 10.5pt)
#show heading: set block(above: 1.6em, below: 0.9em)

#let tabled(own) = block(breakable: own.rows.len() > 10, below: 1.4em, {
  set text(size: if own.head.len() > 10 { 6pt } else { 7pt })
  table(
    columns: own.head.len(),
    align: own.numeric.map(is-number => if is-number { right } else { left }),
    inset: (x: 3.5pt, y: 2.5pt),
    stroke: none,
    table.header(
      table.cell(colspan: own.head.len(), align: left, inset: (x: 0pt, y: 4pt), text(size: 7.5pt, strong(own.caption))),
      table.hline(stroke: 0.7pt),
      ..own.head.map(strong),
      table.hline(stroke: 0.4pt),
    ),
    ..own.rows.flatten(),
    table.hline(stroke: 0.7pt),
  )
})

#text(size: 17pt, weight: "bold", report.title)
#for (place, chapter) in report.chapters.enumerate() {
  if place > 1 and chapter.sections.len() > 2 { pagebreak(weak: true) }
  if chapter.title != "" { heading(level: 1, chapter.title) }
  for section in chapter.sections {
    heading(level: 2, section.title)
    if section.figure != none {
      block(breakable: false, below: 1.2em, {
        // A figure taller than the page is scaled down to fit.
        context {
          let name = str(section.figure.number) + ".svg"
          align(center, image(name, height: calc.min(measure(image(name)).height, 225mm)))
        }
        text(size: 7.5pt)[*Figure #section.figure.number.* #section.figure.caption]
      })
    }
    for note in section.notes { par(note) }
    for own in section.tables { tabled(own) }
  }
}
