import type { Key, ReactElement, ReactNode } from "react";

export interface Column<Row> {
  label: string;
  cell: (row: Row) => ReactNode;
  /** A heading that stands in for the label, over a chart that a narrow table shows at full width. */
  legend?: ReactNode;
}

interface TableProps<Row> {
  /** The first column names the row. */
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  rowKey: (row: Row) => Key;
}

export function Table<Row>({ columns, rows, rowKey }: TableProps<Row>): ReactElement {
  return (
    <div className="table">
      <table>
        <thead>
          <tr>
            {columns.map(({ label, legend }) => (
              <th key={label} scope="col">
                {legend ?? label}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={rowKey(row)}>
              {columns.map(({ label, cell, legend }, index) =>
                index === 0 ? (
                  <th key={label} scope="row">
                    {cell(row)}
                  </th>
                ) : (
                  <td key={label} data-label={legend === undefined ? label : undefined}>
                    {cell(row)}
                  </td>
                ),
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
