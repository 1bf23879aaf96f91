export const STATUSES = ["Draft", "Sent", "Paid"] as const;

export interface Invoice {
  number: string;
  work: string;
  status: (typeof STATUSES)[number];
  amount: number;
}

export const INVOICES: Invoice[] = [
  { number: "1048", work: "Design review", status: "Draft", amount: 1200 },
  { number: "1047", work: "Hosting", status: "Sent", amount: 340 },
  { number: "1046", work: "Data migration", status: "Sent", amount: 4800 },
  { number: "1045", work: "Support hours", status: "Paid", amount: 960 },
  { number: "1044", work: "Workshop", status: "Paid", amount: 2500 },
  { number: "1043", work: "Accessibility audit", status: "Paid", amount: 1850 },
];

export const SENT_THIS_MONTH = 17;

export const REVENUE = [
  { month: "Jan", amount: 5200 },
  { month: "Feb", amount: 6900 },
  { month: "Mar", amount: 6100 },
  { month: "Apr", amount: 8700 },
  { month: "May", amount: 9800 },
  { month: "Jun", amount: 12400 },
];

export function dollars(amount: number): string {
  return `$${amount.toLocaleString("en-US")}`;
}
