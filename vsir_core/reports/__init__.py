"""What is handed out: sentences, tables, the workbook and the briefing."""
