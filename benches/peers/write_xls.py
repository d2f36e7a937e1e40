"""Copies a CSV file of ids and numbers to an xls workbook, which GDAL cannot write."""

import csv
import sys

import xlwt


def main() -> None:
    source, target = sys.argv[1:]
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Customers")
    with open(source, newline="", encoding="utf-8") as file:
        for row, cells in enumerate(csv.reader(file)):
            for column, cell in enumerate(cells):
                sheet.write(row, column, float(cell) if row and column else cell)
    workbook.save(target)


if __name__ == "__main__":
    main()
