namespace Serigraph.Workloads.Mixes;

/// <summary>
/// TPC-C's five transactions in their standard mix, for one warehouse of ten districts. A field is a row, money is in cents,
/// and a district's queue of undelivered orders is a pair of counters, so that no transaction needs a range query.
/// </summary>
internal sealed class Tpcc : Workload
{
    private const int Districts = 10;

    private readonly int _items;
    private readonly int _customersPerDistrict;
    private readonly Zipf? _skewedItems;
    private readonly Table _warehouseTax, _warehouseYtd, _districtTax, _districtYtd, _nextOrder, _nextDelivery;
    private readonly Table _balance, _payments, _deliveries, _lastOrder, _payment;
    private readonly Table _price, _stock, _sold;
    private readonly Table _orderCustomer, _orderLines, _orderCarrier, _lineItem, _lineAmount;

    public Tpcc(Shape shape)
    {
        _items = shape.Keys;
        _customersPerDistrict = Math.Max(1, _items * 3 / 100);
        _skewedItems = shape.KeySkew > 0 ? new Zipf(_items, shape.KeySkew) : null;
        _warehouseTax = Loaded("warehouse_tax", 1, _ => 10);
        _warehouseYtd = Loaded("warehouse_ytd", 1, _ => 30_000_000);
        _districtTax = Loaded("district_tax", Districts, district => district);
        _districtYtd = Loaded("district_ytd", Districts, _ => 3_000_000);
        _nextOrder = Loaded("next_order", Districts, _ => 1);
        _nextDelivery = Loaded("next_delivery", Districts, _ => 1);
        _balance = Loaded("balance", Districts * _customersPerDistrict, _ => -1_000);
        _price = Loaded("price", _items, item => new Dice(shape.Seed, item).Between(100, 10_000));
        _stock = Loaded("stock", _items, item => new Dice(shape.Seed, ~item).Between(10, 100));
        _payments = Empty("payments");
        _deliveries = Empty("deliveries");
        _lastOrder = Empty("last_order");
        _payment = Empty("payment");
        _sold = Empty("sold");
        _orderCustomer = Empty("order_customer");
        _orderLines = Empty("order_lines");
        _orderCarrier = Empty("order_carrier");
        _lineItem = Empty("line_item");
        _lineAmount = Empty("line_amount");
    }

    public override void Run(ITransaction transaction, Dice dice)
    {
        var district = dice.Below(Districts);
        var customer = district * _customersPerDistrict + NonUniform(ref dice, 1023, _customersPerDistrict);
        switch (dice.Below(100))
        {
            case < 45:
                NewOrder(transaction, district, customer, dice);
                break;
            case < 88:
                Payment(transaction, district, customer, amount: dice.Between(100, 500_000));
                break;
            case < 92:
                OrderStatus(transaction, district, customer);
                break;
            case < 96:
                Delivery(transaction, carrier: dice.Between(1, 10));
                break;
            default:
                StockLevel(transaction, district);
                break;
        }
    }

    private void NewOrder(ITransaction transaction, int district, int customer, Dice dice)
    {
        var taxPercent = transaction.Read(_warehouseTax[0]) + transaction.Read(_districtTax[district]);
        var order = transaction.Add(_nextOrder[district], 1);
        var lines = dice.Between(5, 15);
        transaction.Write(_orderCustomer[district, order], customer);
        transaction.Write(_orderLines[district, order], lines);
        transaction.Write(_lastOrder[customer], order);
        for (var line = 0; line < lines; line++)
        {
            var item = _skewedItems?.Draw(ref dice) ?? NonUniform(ref dice, 8191, _items);
            var quantity = dice.Between(1, 10);
            var price = transaction.Read(_price[item]);
            var left = transaction.Read(_stock[item]) - quantity;
            transaction.Write(_stock[item], left >= 10 ? left : left + 91);
            transaction.Add(_sold[item], quantity);
            transaction.Write(_lineItem[district, order, line], item);
            transaction.Write(_lineAmount[district, order, line], price * quantity * (100 + taxPercent) / 100);
        }
    }

    private void Payment(ITransaction transaction, int district, int customer, int amount)
    {
        transaction.Add(_warehouseYtd[0], amount);
        transaction.Add(_districtYtd[district], amount);
        transaction.Add(_balance[customer], -amount);
        transaction.Write(_payment[customer, transaction.Add(_payments[customer], 1)], amount);
    }

    private void OrderStatus(ITransaction transaction, int district, int customer)
    {
        transaction.Read(_balance[customer]);
        var order = transaction.Read(_lastOrder[customer]);
        if (order == 0)
            return;
        transaction.Read(_orderCarrier[district, order]);
        Total(transaction, district, order);
    }

    private void Delivery(ITransaction transaction, int carrier)
    {
        for (var district = 0; district < Districts; district++)
        {
            var order = transaction.Read(_nextDelivery[district]);
            if (order >= transaction.Read(_nextOrder[district]))
                continue;
            transaction.Write(_nextDelivery[district], order + 1);
            transaction.Write(_orderCarrier[district, order], carrier);
            var customer = transaction.Read(_orderCustomer[district, order]);
            transaction.Add(_balance[customer], Total(transaction, district, order));
            transaction.Add(_deliveries[customer], 1);
        }
    }

    private void StockLevel(ITransaction transaction, int district)
    {
        var next = transaction.Read(_nextOrder[district]);
        for (var order = Math.Max(1, next - 20); order < next; order++)
        {
            var lines = transaction.Read(_orderLines[district, order]);
            for (var line = 0; line < lines; line++)
                transaction.Read(_stock[transaction.Read(_lineItem[district, order, line])]);
        }
    }

    private long Total(ITransaction transaction, int district, long order)
    {
        var total = 0L;
        var lines = transaction.Read(_orderLines[district, order]);
        for (var line = 0; line < lines; line++)
            total += transaction.Read(_lineAmount[district, order, line]);
        return total;
    }

    // The specification's NURand, from 0.
    private static int NonUniform(ref Dice dice, int mask, int count) => (dice.Between(0, mask) | dice.Below(count)) % count;
}
