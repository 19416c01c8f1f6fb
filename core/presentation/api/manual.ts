/** The manual's first page, below the workbench's address. The build makes it from README.md. */
export const MANUAL_ROUTE = 'manual/index.html';
